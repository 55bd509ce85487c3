site_name: freqbench
site_description: Exact models, bounds and heuristics for frequency assignment
use_directory_urls: false # so that the site also opens from a folder

theme:
  name: material
  font: false # the theme would load its fonts from the network
  features: [content.code.copy, navigation.footer, navigation.sections]

hooks: [docs/site_hooks.py]
exclude_docs: |
  site_hooks.py
  __pycache__/

validation: # `mkdocs build --strict` fails on each of these
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            heading_level: 2
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Overview: index.md
  - Start:
      - tutorial.md
      - installing.md
      - concepts.md
  - Test a heuristic:
      - validating.md
      - programs.md
      - sampling.md
      - studies.md
      - reports.md
      - verifying.md
  - Solve and bound:
      - solving.md
      - objectives.md
      - methods.md
  - Plan a network:
      - importing.md
      - gsm.md
      - lte.md
      - wifi.md
      - replanning.md
      - traffic.md
  - Reference:
      - formats.md
      - api.md
      - reference.md
      - benchmarks.md
      - changelog.md
  - Develop:
      - contributing.md
      - architecture.md
      - extending.md
