# Add to .gitlab-ci.yml, with driftmend among your project's devDependencies.
driftmend:
  image: node:22
  script:
    - npm ci
    - npx --no driftmend check --report junit=driftmend.xml --report html=driftmend.html
  artifacts:
    when: always
    paths: [driftmend.html]
    reports:
      junit: driftmend.xml
