himag_test(LINK himag_command)
