site_name: pysnopt
theme: readthedocs
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - from-snopt.md
  - Guides:
      - nonlinear.md
      - sqp.md
      - modelling-languages.md
      - specs.md
      - quadratic.md
      - restarts.md
      - batches.md
      - output.md
  - Reference:
      - command.md
      - keywords.md
      - exits.md
      - file-formats.md
      - limits.md
      - python.md
  - performance.md
  - architecture.md
