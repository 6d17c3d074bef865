import { Prop, TO } from "toman";

@TO({ id: "t.id = :id", read: "from Tag t" })
export class TagTO {
  @Prop() id!: number;
  @Prop() label!: string;
}
