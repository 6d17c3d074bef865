import {
  type ArgumentsHost,
  BadRequestException,
  Catch,
  ConflictException,
  NotFoundException,
  UnprocessableEntityException,
} from "@nestjs/common";
import { BaseExceptionFilter } from "@nestjs/core";
import { TOConflictError, TOError, TONotFoundError, TOQueryError, TOValueError } from "toman";

@Catch(TOError)
export class TOErrorFilter extends BaseExceptionFilter {
  override catch(error: TOError, host: ArgumentsHost): void {
    super.catch(translated(error), host);
  }
}

function translated(error: TOError): Error {
  if (error instanceof TOQueryError) return new BadRequestException(error.message);
  if (error instanceof TONotFoundError) return new NotFoundException(error.message);
  if (error instanceof TOConflictError) return new ConflictException(error.message);
  if (error instanceof TOValueError)
    return new UnprocessableEntityException({ statusCode: 422, message: error.message, issues: error.issues });
  // The rest are the programmer's faults. Nest logs them, and answers 500 with no detail.
  return error;
}
