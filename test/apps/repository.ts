import { pathToFileURL } from "node:url";
import { copyCheckout } from "../package/app.js";

/** Runs `task` with the git URL of a repository that holds the working tree. */
export async function withRepository(task: (url: string) => Promise<unknown>): Promise<void> {
  const repository = copyCheckout();
  try {
    const identity = "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false";
    for (const step of ["init", "add .", `${identity} commit --message=copy`])
      await repository.run(`git ${step}`);
    await task(`git+${pathToFileURL(repository.path)}`);
  } finally {
    repository.remove();
  }
}
