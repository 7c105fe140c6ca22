# Add to .gitlab-ci.yml. In your project, give pip a checkout or a wheel of maskarea, and drop --config.
layout-checks:
  image: python:3.12
  script:
    - pip install .
    - maskarea check --config examples/passing.toml --junit junit.xml --html report.html --lyrdb markers.lyrdb
  artifacts:
    when: always
    expose_as: Layout checks
    paths: [report.html, markers.lyrdb]
    reports:
      junit: junit.xml
