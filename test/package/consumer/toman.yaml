config:
  outputDirectory: generated
AlbumDto:
  domain: Album
