import "reflect-metadata";
import { createMap, createMapper, forMember, mapFrom, mapWith } from "@automapper/core";
import { pojos, PojosMetadataMap } from "@automapper/pojos";
import { Expose, plainToInstance, Transform, Type } from "class-transformer";
import { defineMapper, same } from "toman/mapper";
import { checkedRace } from "../support/measure";
import { runPart } from "../support/part";

const OBJECTS = 1_000;

interface Person {
  id: number;
  firstName: string;
  lastName: string;
  email: string;
  age: number;
  active: boolean;
}

interface Car {
  make: string;
  numberOfSeats: number;
  owner: { address: { city: string } } | null;
  driver: Person;
  passengers: Person[];
}

class PersonDto {
  @Expose() id!: number;
  @Expose() firstName!: string;
  @Expose({ name: "lastName" }) surname!: string;
  @Expose() email!: string;
  @Expose() age!: number;
  @Expose() active!: boolean;
}

const cityOf = (car: Car): string | null => car.owner?.address.city ?? null;

class CarDto {
  @Expose() make!: string;
  @Expose({ name: "numberOfSeats" }) seats!: number;
  @Expose() @Transform(({ obj }) => cityOf(obj)) city!: string | null;
  @Expose() @Type(() => PersonDto) driver!: PersonDto;
  @Expose() @Type(() => PersonDto) passengers!: PersonDto[];
}

const person = (id: number): Person => ({
  id,
  firstName: `F${id}`,
  lastName: `L${id}`,
  email: `${id}@example.com`,
  age: id % 90,
  active: id % 2 === 0,
});
const people = Array.from({ length: OBJECTS }, (_, i) => person(i));
const cars = people.map((driver, i): Car => ({
  make: `M${i}`,
  numberOfSeats: 4,
  owner: i % 5 === 4 ? null : { address: { city: `C${i}` } },
  driver,
  passengers: [1, 2, 3].map((n) => person(i + n)),
}));

function personByHand({ id, firstName, lastName, email, age, active }: Person): PersonDto {
  return { id, firstName, surname: lastName, email, age, active };
}

function carByHand(car: Car): CarDto {
  return {
    make: car.make,
    seats: car.numberOfSeats,
    city: cityOf(car),
    driver: personByHand(car.driver),
    passengers: car.passengers.map(personByHand),
  };
}

const toPerson = defineMapper<Person, PersonDto>({
  fields: { ...same("id", "firstName", "email", "age", "active"), surname: "lastName" },
});
const toCar = defineMapper<Car, CarDto>({
  fields: {
    make: "make",
    seats: "numberOfSeats",
    city: "owner.address.city",
    driver: { from: "driver", using: toPerson },
    passengers: { from: "passengers", using: toPerson },
  },
});

const automapper = createMapper({ strategyInitializer: pojos() });
const shared = { id: Number, firstName: String, email: String, age: Number, active: Boolean };
PojosMetadataMap.create<Person>("Person", { ...shared, lastName: String });
PojosMetadataMap.create<PersonDto>("PersonDto", shared);
PojosMetadataMap.create<Car>("Car", { make: String });
PojosMetadataMap.create<CarDto>("CarDto", { make: String });
createMap<Person, PersonDto>(
  automapper,
  "Person",
  "PersonDto",
  forMember(
    (dto) => dto.surname,
    mapFrom((source) => source.lastName),
  ),
);
createMap<Car, CarDto>(
  automapper,
  "Car",
  "CarDto",
  forMember(
    (dto) => dto.seats,
    mapFrom((car) => car.numberOfSeats),
  ),
  forMember((dto) => dto.city, mapFrom(cityOf)),
  forMember(
    (dto) => dto.driver,
    mapWith("PersonDto", "Person", (car) => car.driver),
  ),
  forMember(
    (dto) => dto.passengers,
    mapWith("PersonDto", "Person", (car) => car.passengers),
  ),
);

const exposedOnly = { excludeExtraneousValues: true };
// Each has a call site of its own, as it would in an application.
const JOBS = {
  "A flat object": {
    "by hand": () => people.map((one) => personByHand(one)),
    toman: () => people.map((one) => toPerson.map(one)),
    "@automapper/core": () => people.map((one) => automapper.map(one, "Person", "PersonDto")),
    "class-transformer": () => people.map((one) => plainToInstance(PersonDto, one, exposedOnly)),
  },
  "A nested object": {
    "by hand": () => cars.map((one) => carByHand(one)),
    toman: () => cars.map((one) => toCar.map(one)),
    "@automapper/core": () => cars.map((one) => automapper.map(one, "Car", "CarDto")),
    "class-transformer": () => cars.map((one) => plainToInstance(CarDto, one, exposedOnly)),
  },
};

// Microseconds for a thousand objects are nanoseconds for one.
runPart((job) => checkedRace(JOBS[job as keyof typeof JOBS]));
