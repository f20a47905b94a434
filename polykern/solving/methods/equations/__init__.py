"""Methods that solve a program's equations by algebra; its other rows and its objective then choose."""
