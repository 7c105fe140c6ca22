# Copy to .github/workflows/layout.yml. In your project, give pip a checkout or a wheel of maskarea, and drop --config.
name: Layout checks
on: [push, pull_request]
permissions:
  contents: read
jobs:
  maskarea:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          lfs: true
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install .
      - run: >-
          maskarea check --config examples/passing.toml --markdown "$GITHUB_STEP_SUMMARY"
          --html report.html --lyrdb markers.lyrdb
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: layout-checks
          path: |
            report.html
            markers.lyrdb
