site_name: gateplan
strict: true
use_directory_urls: false  # So that the site can be opened from the disk.
exclude_docs: "*.py*"
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
hooks: [docs/hooks.py]
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_root_full_path: false
            separate_signature: true
            docstring_section_style: list
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight: {noclasses: true, pygments_style: friendly}
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
nav:
  - Start: index.md
  - For the planner:
      - tutorials/first-plan.md
      - own-airport.md
      - exports.md
      - formats.md
      - scenario-files.md
      - rules.md
      - commands.md
      - results.md
      - live.md
      - board.md
  - For the analyst:
      - tutorials/categories.md
      - tutorials/proposal.md
      - studies.md
      - capacity.md
      - delays.md
      - layouts.md
      - maps.md
      - queues.md
  - For the administrator:
      - service.md
      - single-sign-on.md
      - api.md
  - For the developer:
      - tutorials/notebook.md
      - python.md
      - reference.md
      - method.md
      - benchmarks.md
      - architecture.md
  - glossary.md
