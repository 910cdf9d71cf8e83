name: dataverse-query-functions

infra:
  path: deploy/infra

services:
  api:
    project: .
    language: ts
    host: function
    # The staged package is complete, so Azure has nothing to install or build.
    dist: dist/package
    remoteBuild: false
    hooks:
      # azd runs a plain npm install, in which some versions of npm download Core Tools. This leaves it nothing to install.
      prerestore:
        posix:
          shell: sh
          run: npm install --no-save --ignore-scripts --no-audit --no-fund
        windows:
          shell: pwsh
          run: npm install --no-save --ignore-scripts --no-audit --no-fund
      prepackage:
        posix:
          shell: sh
          run: npm run stage
        windows:
          shell: pwsh
          run: npm run stage
