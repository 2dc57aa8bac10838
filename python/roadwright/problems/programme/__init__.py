"""The investment programme: which projects to build, and in which funding stage."""
