project(
  'pysnopt-cli',
  'c',
  'cython',
  meson_version: '>=1.4',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# Fused multiply-adds round differently, and a run must repeat on every machine.
add_project_arguments(cc.get_supported_arguments('-ffp-contract=off'), language: 'c')

checked = get_option('checked') ? 'True' : 'False'
add_project_arguments(
  '-3',
  '-I' + meson.project_source_root(),
  '--shared=pysnopt_cli._cython_shared',
  '-Xboundscheck=' + checked,
  '-Xinitializedcheck=' + checked,
  '-Xwraparound=False',
  '-Xcdivision=True',
  '-Xauto_pickle=False',
  '-Xbinding=False',
  language: 'cython',
)

# One copy of Cython's memoryview support serves all the kernels: they build and load faster.
cython_shared = custom_target(
  output: '_cython_shared.c',
  command: [meson.get_compiler('cython').cmd_array(), '-3', '--generate-shared=@OUTPUT@'],
)
py.extension_module('_cython_shared', cython_shared, install: true, subdir: 'pysnopt_cli')

# Each folder builds one module from its parts, since a module has a fixed cost to compile and load.
kernel_folders = [
  'formats/mps',
  'formats/nl',
  'model/tape',
  'solver/analysis',
  'solver/crossover',
  'solver/evaluation',
  'solver/interior',
  'solver/ldl',
  'solver/linalg',
  'solver/presolve',
  'solver/qp',
  'solver/simplex',
  'solver/sqp',
]
foreach folder : kernel_folders
  package = 'pysnopt_cli' / folder
  subdir(package)
endforeach

# pyproject.toml keeps the Cython sources out of the wheel.
install_subdir('pysnopt_cli', install_dir: py.get_install_dir())
