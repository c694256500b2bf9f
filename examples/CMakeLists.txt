himag_program(friends SOURCES friends.cc LINK himag_client)
