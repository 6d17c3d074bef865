export { AlbumStats } from "./album-stats";
export { Print, Wall } from "./exhibition";
export { Comment, Feedback, Vote } from "./feedback";
export { Order } from "./order";
export { Person, Profile } from "./people";
export { Album, Photo, Tag } from "./photos";
