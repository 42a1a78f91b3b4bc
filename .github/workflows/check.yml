name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The linters, every test, and every install route.
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      # With CI set, the tests insist on data sets that are not in the repository.
      - run: env -u CI make test
      - run: env -u CI make check

  # The engine's tests, R CMD check and the packages, on each system.
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      FDW_BUILD_CACHE: ${{ github.workspace }}/build/engines
    steps:
      # r-package/tools/engine is a link, and the shell scripts need their line ends.
      - run: git config --global core.symlinks true && git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          working-directory: r-package
          extra-packages: any::rcmdcheck
      - run: dotnet test tests/FdW.Engine.Tests -c Release
      - uses: r-lib/actions/check-r-package@v2
        with:
          working-directory: r-package
          check-dir: '"../build/check"'
          error-on: '"warning"'
      - run: scripts/dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.os }}
          path: dist

  # The CRAN-style repository, with the binaries of every system, as the project's GitHub Pages site.
  publish:
    if: github.event_name == 'push'
    needs: [linux, package]
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: dist-*
      # Each system's binary has a folder of its own. The source package is the last one copied.
      - run: |
          mkdir site
          for system in windows-latest macos-latest ubuntu-24.04; do cp -R "dist-$system/repository/." site; done
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v4
