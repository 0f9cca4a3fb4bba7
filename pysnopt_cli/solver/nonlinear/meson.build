py.extension_module(name, source, install: true, subdir: package, dependencies: libm)
