kernels = [
  'active_set',
  'direction',
  'hessian',
  'matching',
  'partition',
  'pricing',
  'push',
  'ratio',
  'subspace',
  'triangle',
  'workspace',
]
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package)
endforeach
