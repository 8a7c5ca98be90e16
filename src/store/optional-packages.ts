import { codeOf, InputError } from '../model/errors.ts';

/** One of the `optionalDependencies` is not there, or does not load. npm leaves one out without a word. */
export class MissingPackageError extends InputError {}

export const installAdvice = (spec: string) =>
  `Run "npm install ${spec}" in the project that has driftmend, or with -g if driftmend is installed globally`;

export async function importClusterPackage<T>(name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new MissingPackageError(
      `a cluster needs the package ${name}, which is not installed. ${installAdvice('pg@8 graphile-worker@0.17.3')}`,
    );
  }
}
