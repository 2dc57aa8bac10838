site_name: Roadwright
site_description: Transport network design on a fast traffic equilibrium core
# So that the pages also open from a folder.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/home_page.py]

theme:
  name: material
  font: false  # web fonts would be a request to another site
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false
            # Types stand in the signatures, and one entry may describe several arguments.
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            docstring_section_style: list
            extensions: [docs/fenced_examples.py]
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Glossary: glossary.md
  - Your model:
      - model-file.md
      - formats.md
      - project-table.md
      - models.md
      - assignment.md
      - counts.md
      - sensitivity.md
  - What to build:
      - programme.md
      - appraisal.md
      - plans.md
      - projects.md
      - widening.md
      - fixed-charge.md
      - one-way.md
      - reports.md
      - workbook.md
  - Searching:
      - methods.md
      - local-search.md
      - studies.md
      - long-runs.md
  - Python:
      - api.md
      - evaluating.md
      - extending.md
      - roadwright: reference/roadwright.md
      - roadwright.methods: reference/methods.md
      - roadwright.report: reference/report.md
  - The project:
      - benchmarks.md
      - architecture.md
      - contributing.md
