"""Images and volumes: the engine on a grid of cubes, which lists no simplices."""
