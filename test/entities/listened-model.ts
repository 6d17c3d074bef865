import {
  AfterLoad,
  BeforeInsert,
  BeforeUpdate,
  Column,
  DeleteDateColumn,
  Entity,
  type EntitySubscriberInterface,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  VersionColumn,
} from "typeorm";

export class Contact {
  @Column("varchar", { nullable: true }) email!: string | null;
  @Column("varchar") country: string = "CZ";

  @BeforeInsert() @BeforeUpdate() normalise() {
    this.email &&= this.email.toLowerCase();
  }
}

@Entity()
export class Team {
  @PrimaryColumn("int") id!: number;
  @Column("varchar") name!: string;
  @Column("varchar", { nullable: true }) slug!: string | null;

  @BeforeUpdate() makeSlug() {
    this.slug = this.name.toLowerCase();
  }
}

@Entity()
export class Profile {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar") title: string = "new";
}

@Entity()
export class Wallet {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => Account, (account) => account.wallet, { onDelete: "CASCADE" }) @JoinColumn() account!: object;
}

@Entity()
export class Account {
  @PrimaryColumn("varchar", { length: 40 }) id!: string;
  @Column("varchar") name!: string;
  @Column("varchar") role: string = "member";
  @Column("varchar", { nullable: true, select: false }) password!: string | null;
  @Column("int", { select: false }) strikes: number = 0;
  @Column("varchar", { nullable: true }) secret!: string | null;
  @Column("varchar", { nullable: true }) teamLabel!: string | null;
  @Column("int", { default: 7 }) visits!: number;
  @Column("varchar", { transformer: { to: (it?: string[]) => it?.join("|"), from: (it: string) => it.split("|") } })
  tags: string[] = ["new"];
  @Column("simple-json") settings: Record<string, unknown> = {};
  @Column(() => Contact) contact: Contact = new Contact();
  @VersionColumn() version!: number;
  @ManyToOne(() => Team, { eager: true }) team!: Team | null;
  @ManyToOne(() => Team, { lazy: true }) declare formerTeam: Promise<Team | null>;
  @OneToOne(() => Profile, { eager: true, cascade: true }) @JoinColumn() profile!: Profile;
  @ManyToOne(() => Profile, { cascade: true }) badge?: Profile = new Profile();
  @OneToMany(() => Note, (note) => note.account, { cascade: true }) notes!: Note[];
  @OneToOne(() => Wallet, (wallet) => wallet.account, { cascade: true }) wallet?: Wallet = new Wallet();
  greeting?: string;

  @AfterLoad() greet() {
    this.greeting = `Hello, ${this.name}`;
  }

  @BeforeInsert() begin() {
    this.id ??= `acc_${this.name}`;
    this.notes = [Object.assign(new Note(), { text: "Too late" })];
  }

  @BeforeInsert() @BeforeUpdate() hash() {
    this.password &&= `#${this.password}`;
    this.settings.initial = this.name[0];
  }

  @BeforeUpdate() async describe() {
    if (this.name === "Lazy") this.teamLabel = `once ${(await this.formerTeam)?.name}`;
    if (this.name === "Eager") this.teamLabel = `in ${this.team?.name}`;
    if (this.name === "Titled") this.profile.title = "Sir";
  }
}

@Entity()
export class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar") text!: string;
  @DeleteDateColumn() gone!: Date | null;
  @ManyToOne(() => Account, (account) => account.notes, { onDelete: "CASCADE" }) account!: object;
}

/** Its relations have initialisers, which say nothing of what is stored. */
@Entity()
export class Desk {
  @PrimaryColumn("int") id!: number;
  @Column("varchar") name!: string;
  @Column("int", { nullable: true }) teamId!: number | null;
  @ManyToOne(() => Team) team: Team | null = null;
  @ManyToOne(() => Team) guest: Team | null = null;

  @AfterLoad() trim() {
    this.name = this.name.trim();
  }
}

/** Like a real cipher, it does not notice a value that is encrypted already. */
export const encryption: EntitySubscriberInterface<Account> = {
  listenTo: () => Account,
  beforeInsert: ({ entity }) => void (entity.secret &&= `<${entity.secret}>`),
  beforeUpdate: ({ entity }) => void (entity!.secret &&= `<${entity!.secret}>`),
  afterLoad: (entity) => void (entity.secret &&= entity.secret.slice(1, -1)),
};

export const listenedEntities = [Team, Profile, Wallet, Account, Note, Desk];
