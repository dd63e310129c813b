room(hall, "a draughty hall").
room(study, "a study full of books").
room(garden, "an overgrown garden").
door(hall, north, study).
door(hall, east, garden).
