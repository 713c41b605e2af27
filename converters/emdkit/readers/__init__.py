"""Files to the model. A reader logs what it finds, and reads on for as long as it can."""
