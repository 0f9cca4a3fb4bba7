kernels = ['arena', 'dense_lu', 'elimination', 'lu', 'markowitz', 'products', 'scaling_passes', 'triangular', 'vector']
foreach kernel : kernels
  py.extension_module(kernel, kernel + '.pyx', install: true, subdir: package)
endforeach
