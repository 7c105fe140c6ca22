# Add to .gitlab-ci.yml. It runs your maskarea.toml, or else checks the repository's only layout.
# maskarea comes from a copy of it in your group. The variable MASKAREA can name another repository, or a wheel.
layout-checks:
  image: python:3.12
  variables:
    MASKAREA: git+https://gitlab-ci-token:${CI_JOB_TOKEN}@${CI_SERVER_FQDN}/${CI_PROJECT_NAMESPACE}/maskarea.git
  script:
    - pip install "$MASKAREA"
    - |
      if [ ! -f maskarea.toml ] && ! grep -qs 'tool\.maskarea' pyproject.toml; then
        maskarea init --block "$(git ls-files '*.gds' '*.gds.gz' '*.oas')"
        grep -q '^tech *=' maskarea.toml || { echo "No preset fits the layout. Commit a maskarea.toml."; exit 2; }
      fi
    - maskarea check --junit junit.xml --html report.html --lyrdb markers.lyrdb
  artifacts:
    when: always
    expose_as: Layout checks
    paths: [report.html, markers.lyrdb]
    reports:
      junit: junit.xml
