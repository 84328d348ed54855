import * as v from 'valibot';
import * as vscode from 'vscode';
import { t } from '../../common/language';
import type { Url } from '../../common/paths';
import type { Engine } from '../../engine/api';
import { serverOf } from '../../svn/urls';

const SERVERS = 'servers';

interface ServerRecord {
  readonly trustCertificate?: boolean;
  readonly hasLogin?: boolean;
  /** The user has been asked for a login or about the certificate, and is not asked again unprompted. */
  readonly askedFor?: readonly string[];
}

const loginSchema = v.pipe(v.string(), v.parseJson(), v.object({ username: v.string(), password: v.string() }));

/** Logins and trusted certificates, by server. Passwords are in the editor's secret storage and nowhere else. */
export class Access {
  private restored?: Promise<unknown>;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly engine: Engine,
  ) {}

  /** Hands the engine what earlier windows were granted. */
  async restore(): Promise<void> {
    this.restored ??= Promise.all(Object.keys(this.records).map((server) => this.apply(server)));
    await this.restored.catch(() => (this.restored = undefined));
  }

  /** True only the first time, so that a prompt that was dismissed stays dismissed. */
  async mayAskFor(what: 'login' | 'certificate', url: Url): Promise<boolean> {
    const { askedFor = [] } = this.records[serverOf(url)] ?? {};
    if (askedFor.includes(what)) return false;
    await this.record(serverOf(url), { askedFor: [...askedFor, what] });
    return true;
  }

  async signIn(url: Url): Promise<boolean> {
    const server = serverOf(url);
    const box = { title: t('Sign in to {server}', { server }), ignoreFocusOut: true };
    const validateInput = (text: string): string | undefined =>
      text.trim() === '' ? t('Type your user name.') : undefined;
    const username = await vscode.window.showInputBox({
      ...box,
      prompt: t('User name'),
      value: (await this.loginFor(server))?.username,
      validateInput,
    });
    if (username === undefined) return false;
    const password = await vscode.window.showInputBox({
      ...box,
      prompt: t("Password. It is kept in VS Code's secret storage."),
      password: true,
    });
    if (password === undefined) return false;

    await this.context.secrets.store(server, JSON.stringify({ username: username.trim(), password }));
    await this.record(server, { hasLogin: true, askedFor: [] });
    await this.apply(server);
    return true;
  }

  async trustCertificate(url: Url): Promise<boolean> {
    const server = serverOf(url);
    const detail = t(
      'SVN Lineage will accept any certificate from this address, so an attacker on the network could read your password. To trust only the current certificate, run "svn info" on the URL and accept it permanently instead.',
    );
    if (
      !(await vscode.window.showWarningMessage(
        t('Trust the certificate of {server} without verifying it?', { server }),
        { modal: true, detail },
        t('Trust Server'),
      ))
    )
      return false;
    await this.record(server, { trustCertificate: true });
    await this.apply(server);
    return true;
  }

  async forgetAll(): Promise<void> {
    const servers = Object.keys(this.records);
    await this.context.globalState.update(SERVERS, undefined);
    for (const server of servers) {
      await this.context.secrets.delete(server);
      await this.apply(server);
    }
  }

  private get records(): Record<string, ServerRecord> {
    return this.context.globalState.get(SERVERS, {});
  }

  private async record(server: string, change: ServerRecord): Promise<void> {
    await this.context.globalState.update(SERVERS, {
      ...this.records,
      [server]: { ...this.records[server], ...change },
    });
  }

  private async loginFor(server: string): Promise<v.InferOutput<typeof loginSchema> | undefined> {
    const stored = v.safeParse(loginSchema, this.records[server]?.hasLogin && (await this.context.secrets.get(server)));
    return stored.success ? stored.output : undefined;
  }

  private async apply(server: string): Promise<void> {
    const access = { ...(await this.loginFor(server)), trustCertificate: this.records[server]?.trustCertificate };
    await this.engine.setAccess({ server, access });
  }
}
