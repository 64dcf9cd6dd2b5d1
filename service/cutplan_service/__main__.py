from cutplan_service.cli import main

main()
