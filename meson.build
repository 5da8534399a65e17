project('oxycline', meson_version: '>=1.3', default_options: ['buildtype=release'])

advice = '''Install what is missing, and then Oxycline again:
    Debian, Ubuntu:  sudo apt install gfortran python3-dev
    Fedora, RHEL:    sudo dnf install gcc-gfortran python3-devel
    macOS:           brew install gcc
    conda:           conda install -c conda-forge c-compiler fortran-compiler
'''
if not add_languages('c', 'fortran', required: false, native: false)
  error('Oxycline needs a Fortran compiler and a C compiler. ' + advice)
endif

fortran = meson.get_compiler('fortran')
py = import('python').find_installation(pure: false)
if not meson.get_compiler('c').has_header('Python.h', dependencies: py.dependency(required: false))
  error('Oxycline needs the header files of Python. ' + advice)
endif
openmp = dependency('openmp', language: 'fortran')

if get_option('checks')
  flags = ['-O1', '-g', '-fcheck=bounds,do,mem,pointer', '-finit-real=snan']
else
  # These let loops with selections vectorise; unlike -ffast-math they keep NaN and the order of sums.
  flags = ['-fno-trapping-math', '-fno-math-errno', '-fstack-arrays', '-fno-semantic-interposition']
  # Loops over a column are too short for calls to memset, and must inline their functions to vectorise.
  flags += ['-fno-tree-loop-distribute-patterns', '--param=max-inline-insns-auto=100']
  flags += ['-mmemset-strategy=vector_loop:-1:noalign', '-mmemcpy-strategy=vector_loop:-1:noalign']
  # Work arrays on the stack then begin on cache lines, as allocated ones do (fortran/core/memory.c).
  flags += ['-mincoming-stack-boundary=4', '-mpreferred-stack-boundary=6']
endif
if get_option('instructions') == 'native'
  flags += fortran.first_supported_argument('-march=native', '-mcpu=native')
  flags += '-mprefer-vector-width=512'
endif
add_project_arguments(fortran.get_supported_arguments(flags), language: 'fortran')

subdir('fortran')
install_subdir('python/oxycline', install_dir: py.get_install_dir())
