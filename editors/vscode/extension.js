// Starts `netrel lsp` for .nrl files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const command = workspace.getConfiguration("netrel").get("path");
  // A script's findings depend on the files that it loads.
  const fileEvents = workspace.createFileSystemWatcher("**/*.{nrl,csv,tsv,txt,xlsx,ods,gml,graphml,dot,json,m,inp}");
  context.subscriptions.push(fileEvents);
  const options = { documentSelector: [{ language: "netrel" }], synchronize: { fileEvents } };
  client = new LanguageClient("netrel", { command, args: ["lsp"] }, options);
  return client.start();
};

exports.deactivate = () => client?.stop();
