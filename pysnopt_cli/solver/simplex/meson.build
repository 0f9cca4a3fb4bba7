kernels = [
  'breakpoints',
  'devex',
  'dual',
  'perturbation',
  'pivot_row',
  'primal',
  'shortlist',
  'triangle',
  'workspace',
]
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package)
endforeach
