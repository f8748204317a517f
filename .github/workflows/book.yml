# Publishes the book on GitHub Pages. Not tested.
# First choose "GitHub Actions" as the source, under Settings > Pages.
name: book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

concurrency: pages

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
      - run: make book
      - uses: actions/upload-pages-artifact@v3
        with:
          path: build/book
      - id: deploy
        uses: actions/deploy-pages@v4
