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
      - specs.md
      - restarts.md
      - batches.md
      - output.md
  - Reference:
      - command.md
      - keywords.md
      - exits.md
      - file-formats.md
      - limits.md
