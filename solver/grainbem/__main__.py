from grainbem.cli import main

main()
