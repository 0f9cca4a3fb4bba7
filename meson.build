project(
  'pysnopt-cli',
  'c',
  meson_version: '>=1.4',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# Fused multiply-adds round differently, and a run must repeat on every machine.
add_project_arguments(cc.get_supported_arguments('-ffp-contract=off'), language: 'c')

checked = get_option('checked') ? 'True' : 'False'
cython_options = [
  '-3',
  '--fast-fail',
  '-I' + meson.project_source_root(),
  '--shared=pysnopt_cli._cython_shared',
  '-Xboundscheck=' + checked,
  '-Xinitializedcheck=' + checked,
  '-Xwraparound=False',
  '-Xcdivision=True',
  '-Xauto_pickle=False',
  '-Xbinding=False',
]

# One copy of Cython's memoryview support serves all the kernels: they build and load faster.
cython_shared = custom_target(
  output: '_cython_shared.c',
  command: [py, '-m', 'cython', '-3', '--generate-shared=@OUTPUT@'],
)
py.extension_module(
  '_cython_shared',
  cython_shared,
  install: true,
  subdir: 'pysnopt_cli',
  override_options: ['optimization=1'],  # the kernels' loops never call it
)

# Each folder builds one module from its parts, since a module has a fixed cost to compile and load.
modules = {
  'formats/lp': 'kernels',
  'formats/mps': 'kernels',
  'formats/nl': 'kernels',
  'model/tape': 'kernels',
  'solver/analysis': 'kernels',
  'solver/crossover': 'kernels',
  'solver/interior': 'kernels',
  'solver/ldl': 'kernels',
  'solver/linalg': 'kernels',
  'solver/nonlinear': 'kernels',
  'solver/presolve': 'reducer',
  'solver/qp': 'kernels',
  'solver/simplex': 'kernels',
  'solver/sqp': 'kernels',
}
sources = []
outputs = []
foreach folder, name : modules
  sources += 'pysnopt_cli' / folder / name + '.pyx'
  outputs += folder.underscorify() + '.c'
endforeach
translated = custom_target(
  'kernels',
  input: sources,
  output: outputs,
  command: [
    py, files('tools/translate.py'), '--sources', '@INPUT@', '--outputs', '@OUTPUT@',
    '--', cython_options,
  ],
  build_always_stale: true,  # the script knows what has changed
)

# Targets that have one name must be declared in folders of their own.
libm = cc.find_library('m', required: false)
place = 0
foreach folder, name : modules
  package = 'pysnopt_cli' / folder
  source = translated[place]
  subdir(package)
  place += 1
endforeach

subdir('pysnopt_cli/model/guard')

# SNOPT's C interface, under the name that CasADi's plugin is linked to.
if host_machine.system() != 'windows'
  shared_library(
    'snopt7',
    'pysnopt_cli/hosts/stand_in/snopt7.c',
    dependencies: dependency('dl'),
    install: true,
    install_dir: py.get_install_dir() / 'pysnopt_cli/hosts/stand_in',
  )
endif

# pyproject.toml keeps the C and Cython sources out of the wheel.
install_subdir('pysnopt_cli', install_dir: py.get_install_dir())
