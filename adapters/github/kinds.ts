import type { Fields } from "../../src/codec/index.js";

/**
 * The event types, as `type:keys`, where the keys identify the payload. Without keys, the type's
 * name is the key. A type whose keys also occur in other payloads is listed after those. The
 * payloads are in https://github.com/octokit/webhooks
 */
const KINDS = [
  "discussion_comment:discussion,comment",
  "issue_comment:issue,comment",
  "pull_request_review_comment:pull_request,comment",
  "commit_comment:comment",
  "pull_request_review:pull_request,review",
  "pull_request_review_thread:pull_request,thread",
  "sub_issues:sub_issue,parent_issue",
  "issues:issue",
  "pull_request",
  "discussion",
  "deployment_status",
  "deployment_review:workflow_run,since",
  "deployment_protection_rule:deployment_callback_url",
  "workflow_job",
  "deployment",
  "workflow_run",
  "workflow_dispatch:workflow,ref",
  "check_run",
  "check_suite",
  "branch_protection_rule:rule",
  "code_scanning_alert:alert,commit_oid",
  "create:ref_type,master_branch",
  "delete:ref_type",
  "deploy_key:key",
  "fork:forkee",
  "gollum:pages",
  "installation_repositories:repositories_added",
  "label",
  "marketplace_purchase",
  "membership:member,team",
  "member",
  "merge_group",
  "ping:zen",
  "meta:hook_id",
  "milestone",
  "organization:membership",
  "organization:invitation",
  "org_block:blocked_user",
  "package",
  "registry_package",
  "page_build:build",
  "project",
  "project_card",
  "project_column",
  "projects_v2",
  "projects_v2_item",
  "push:commits,pusher",
  "release",
  "repository_dispatch:client_payload",
  "status:sha,state",
  "repository_import:status",
  "security_advisory",
  "sponsorship",
  "star:starred_at",
].map((entry) => {
  const [kind = "", keys = kind] = entry.split(":");
  return { kind, keys: keys.split(",") };
});

const ENVELOPE = /^(?:action|changes|sender|repository|organization|enterprise|installation)$/;
const INSTALLATION_ONLY = /^(?:repositories|requester)$/;

function alertKind(alert: object): string | undefined {
  if ("dependency" in alert) return "dependabot_alert";
  if ("secret_type" in alert) return "secret_scanning_alert";
  return "affected_range" in alert ? "repository_vulnerability_alert" : undefined;
}

/** Identifies the event types whose payload has only the keys that are common to all. */
function bareKind({ action, repository, organization, installation }: Fields): string | undefined {
  if (action === "started") return "watch";
  if (action === "revoked") return "github_app_authorization";
  if (repository) return action === undefined ? "public" : "repository";
  if (action === undefined) return undefined;
  if (installation && "account" in Object(installation)) return "installation";
  return organization ? "organization" : undefined;
}

/** Infers the value of the `X-GitHub-Event` header from a payload. */
export function kindOf(payload: Fields): string | undefined {
  const known = KINDS.find(({ keys }) => keys.every((key) => key in payload));
  if (known) return known.kind;
  if (payload.alert) return alertKind(Object(payload.alert));
  if (payload.team) return payload.action === undefined ? "team_add" : "team";
  const bare = Object.keys(payload).every(
    (key) => ENVELOPE.test(key) || INSTALLATION_ONLY.test(key),
  );
  return bare ? bareKind(payload) : undefined;
}
