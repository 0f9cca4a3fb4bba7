libm = cc.find_library('m', required: false)
kernels = ['builder', 'gradients', 'hessians', 'machine', 'marking']
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package, dependencies: libm)
endforeach
