py.extension_module('kernels', 'kernels.c', install: true, subdir: 'pysnopt_cli/model/guard')
