- id: stepcheck
  name: stepcheck
  description: Validate STEP (ISO 10303-21) and IFC files against their EXPRESS schema
  entry: stepcheck --force-exclude
  language: rust
  files: '(?i)\.((stp|step|p21|spf|ifc)(z|\.gz)?|stpa|ifczip|stpzip)$'
  # One process uses every core, and compiles each schema once.
  require_serial: true
