kernels = ['ranging']
py.extension_module('ranging', 'ranging.pyx', install: true, subdir: package)
