site_name: bayesrel
site_dir: build/site
use_directory_urls: false  # so that the pages also open from the disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
extra_css: [site.css]
exclude_docs: |
  *.py
  __pycache__/
markdown_extensions: [md_in_html]
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Deciding on a release:
      - fetch.md
      - inputs.md
      - release-dates.md
      - from-a-tracker.md
      - from-test-runs.md
      - from-failure-times.md
      - goals.md
      - page.md
      - gate.md
  - Modelling:
      - models.md
      - size-biased.md
      - growth.md
      - trackers.md
      - pymc.md
      - studies.md
  - Reference:
      - commands.md
      - api.md
      - API reference: reference/bayesrel.html
      - reading-rules.md
      - evidence.md
      - published.md
      - upgrading.md
      - architecture.md
