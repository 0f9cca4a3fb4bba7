# The reductions are textual parts of one module, which loads faster and inlines across them.
kernels = ['reducer']
py.extension_module('reducer', 'reducer.pyx', install: true, subdir: package)
foreach part : [
  'activity', 'dependent', 'forcing', 'history', 'implied', 'matrix', 'merge', 'model', 'parallel',
  'ranges', 'removal', 'rules', 'substitution', 'tie',
]
  build_only += folder / part + '.pxi'
endforeach
