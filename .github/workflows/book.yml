# Runs the project's checks, and publishes the site from main, without its solutions.
# To publish, choose "GitHub Actions" as the source under Settings > Pages.
# To publish the solutions too, set the repository variable PUBLISH_SOLUTIONS to true.
# A public repository shows the solutions in its source files, whatever the site holds.
# This workflow has not been run: it was written without access to GitHub Actions.
name: Check and publish the book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian, whose chromium package .ci/run installs
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - name: Fetch the robin and bat data, so that their chapters are checked too
        run: make data
      - name: Build and check both sites
        run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ vars.PUBLISH_SOLUTIONS == 'true' && '_build/html' || '_build/without-solutions/_build/html' }}

  publish:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
