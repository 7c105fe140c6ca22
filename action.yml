name: maskarea check
description: Check a chip layout against its process's rules and your own, and write the job summary.
branding:
  icon: cpu
  color: blue

inputs:
  layout:
    description: The GDSII or OASIS file. Default is that of the settings, or else the repository's only layout.
    default: ""
  tech:
    description: A preset or a technology file. Default is that of the settings, or else the preset that fits the layout.
    default: ""
  config:
    description: The settings. Default is maskarea.toml, or else [tool.maskarea] in pyproject.toml.
    default: ""
  block:
    description: true skips the rules for a whole die with its fill, and false runs them. Default is that of the settings, or true if the preset is guessed and the layout has no seal ring.
    default: ""
  args:
    description: More options for maskarea check, such as --netlist block.v --lef block.lef. Quotes work as in a shell.
    default: ""
  artifact:
    description: The name under which the reports are uploaded. Empty uploads nothing.
    default: layout-checks

outputs:
  reports:
    description: The folder with report.html, markers.lyrdb, junit.xml and summary.md.
    value: ${{ steps.check.outputs.reports }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.12"
        update-environment: false

    - id: source
      name: Identify this version of maskarea and of the system
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        # A wheel needs a C++ library at least as new as the one that it was built with.
        system=$(cat /etc/os-release 2> /dev/null || sw_vers)
        sources=$(find pyproject.toml setup.py src -type f -exec shasum {} + | LC_ALL=C sort)
        digest=$(shasum <<< "$system $sources")
        echo "digest=${digest%% *}" >> "$GITHUB_OUTPUT"

    - id: cached
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/maskarea-wheel
        key: maskarea-${{ runner.os }}-${{ runner.arch }}-${{ steps.python.outputs.python-version }}-${{ steps.source.outputs.digest }}

    - name: Install maskarea
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/maskarea"
        pip=("$RUNNER_TEMP/maskarea/bin/python" -m pip --quiet --disable-pip-version-check)
        if ! compgen -G "$RUNNER_TEMP/maskarea-wheel/*.whl" > /dev/null; then
          "${pip[@]}" wheel --no-deps --wheel-dir "$RUNNER_TEMP/maskarea-wheel" "$GITHUB_ACTION_PATH"
        fi
        "${pip[@]}" install "$RUNNER_TEMP"/maskarea-wheel/*.whl

    # Saved here, because a job whose check fails would not save it at its end.
    - if: steps.cached.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/maskarea-wheel
        key: ${{ steps.cached.outputs.cache-primary-key }}

    - id: check
      name: Check the layout
      shell: bash
      env:
        LAYOUT: ${{ inputs.layout }}
        TECH: ${{ inputs.tech }}
        CONFIG: ${{ inputs.config }}
        BLOCK: ${{ inputs.block }}
        ARGS: ${{ inputs.args }}
      run: |
        PATH="$RUNNER_TEMP/maskarea/bin:$PATH" bash "$GITHUB_ACTION_PATH/.github/check-layout"

    - if: ${{ !cancelled() && inputs.artifact != '' && steps.check.outputs.reports != '' }}
      uses: actions/upload-artifact@v6
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.check.outputs.reports }}
        if-no-files-found: ignore
