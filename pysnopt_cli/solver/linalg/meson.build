kernels = [
  'arena',
  'backward',
  'dense_lu',
  'elimination',
  'forward',
  'lu',
  'markowitz',
  'products',
  'scaling_passes',
  'vector',
]
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package)
endforeach
