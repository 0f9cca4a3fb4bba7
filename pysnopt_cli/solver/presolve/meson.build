py.extension_module('reducer', 'reducer.pyx', install: true, subdir: package)
