site_name: robolab_ros
use_directory_urls: false  # so that the site also opens from a folder
strict: true
plugins: [search, offline]
extra:
  polyfills: [iframe-worker.js]  # by this name, the offline plugin fetches no script of its own
extra_css: [site.css]
hooks: [docs/site_hooks.py]
exclude_docs: "*.py"
not_in_nav: |
  /source/
  /nodes/
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette: {primary: indigo}
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
nav:
  - index.md
  - Start: [install.md, course.md, labs.md, your-robot.md, scenarios.md, site.md, view.md, your-own-behaviour.md]
  - Algorithms:
      - methods.md
      - positioning.md
      - lines.md
      - potential-fields.md
      - driving.md
      - obstacles.md
      - mapping.md
      - localization.md
      - planning.md
      - coverage.md
      - fences.md
      - timing.md
      - calibration.md
  - Robots at work: [jobs.md, behaviours.md, range-sensors.md, missions.md, chairs.md]
  - In ROS 2: [nodes.md, launch.md, nav2.md, nav2-parameters.md, existing-stacks.md, middlewares.md, faults.md]
  - Simulators: [simulator.md, gazebo.md, webots.md, soak.md]
  - Reference: [files.md, recordings.md, evaluation.md, performance.md, comparison.md, data.md, reference.md]
  - Changing it: [architecture.md, extending.md]
