py.extension_module('kernels', 'kernels.pyx', install: true, subdir: package)
