- id: stepcheck
  name: stepcheck
  description: Validate STEP (ISO 10303-21) and IFC files against their EXPRESS schema
  entry: stepcheck --force-exclude
  language: rust
  files: '(?i)\.((stp|step|p21|spf|210|ifc)(\.(gz|z|bz2|xz|zst))?|(stp|step|p21|spf|ifc)z|stpa|ifczip|stpzip)$|(^|/)(?-i:stepcheck\.toml)$'
  # One process uses every core, and compiles each schema once.
  require_serial: true
- id: stepcheck-usable
  name: stepcheck (usable)
  description: Fail on STEP and IFC files that a receiver may misread, and let harmless faults pass
  entry: stepcheck --force-exclude --profile usable
  language: rust
  files: '(?i)\.((stp|step|p21|spf|210|ifc)(\.(gz|z|bz2|xz|zst))?|(stp|step|p21|spf|ifc)z|stpa|ifczip|stpzip)$|(^|/)(?-i:stepcheck\.toml)$'
  require_serial: true
- id: stepcheck-fix
  name: stepcheck (fix)
  description: Fix the faults of STEP and IFC files that have one possible meaning, and fail on other errors
  entry: stepcheck --force-exclude --fix
  language: rust
  files: '(?i)\.((stp|step|p21|spf|210|ifc)(\.(gz|z|bz2|xz|zst))?|(stp|step|p21|spf|ifc)z|stpa|ifczip|stpzip)$'
  require_serial: true
