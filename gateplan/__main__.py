from gateplan.cli import main

main()
