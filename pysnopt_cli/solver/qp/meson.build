kernels = [
  'active_set',
  'direction',
  'exchange',
  'hessian',
  'partition',
  'phases',
  'pricing',
  'ratio',
  'reduced_hessian',
  'steps',
  'subspace',
  'triangle',
  'workspace',
]
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package)
endforeach
