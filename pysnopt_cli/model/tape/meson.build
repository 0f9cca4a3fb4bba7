libm = cc.find_library('m', required: false)
py.extension_module('kernels', 'kernels.pyx', install: true, subdir: package, dependencies: libm)
