# Serves Debian's Redmine on loopback, with the projects that test_fetch_redmine.py needs.
# ARGV[0] is a scratch folder with project.json. DATABASE_URL names a new database there, so no installed one is touched.
# Once it listens, it writes ready.json there, with its port and keys. It stops when its standard input closes.

require "json"

scratch = ARGV.fetch(0)
webrick = Gem::Specification.find_by_name("webrick").full_require_paths # Redmine's Gemfile would hide it
require "/usr/share/redmine/config/application"
Rails.application.config.logger = Logger.new(File.join(scratch, "redmine.log"), level: :warn)
Rails.application.config.cache_store = :memory_store
Rails.application.initialize!
$LOAD_PATH.concat(webrick)
require "webrick"
require "rack/handler/webrick"

abort "The database is not the scratch one." unless ActiveRecord::Base.connection_db_config.database.start_with?(scratch)
ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.execute("PRAGMA synchronous = OFF")
ActiveRecord::Base.connection.migration_context.migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)
Redmine::DefaultData::Loader.load("en")
Setting.rest_api_enabled = "1"
ActionMailer::Base.perform_deliveries = false
Setting.display_subprojects_issues = "0"

admin = User.find_by!(login: "admin")
admin.update_columns(must_change_passwd: false)
member = User.create!(login: "tester", firstname: "Test", lastname: "Account", mail: "tester@localhost.invalid")
affected = IssueCustomField.create!(name: "Affected version", field_format: "version", is_for_all: true, trackers: Tracker.all)

make_project = lambda do |identifier, options = {}|
  Project.create!(name: identifier, identifier: identifier, is_public: true, trackers: Tracker.all, **options).tap do |project|
    Member.create!(project: project, user: member, roles: [Role.find_by!(name: "Developer")]) unless options[:parent]
  end
end
simulated = make_project.call("simulated")
make_project.call("empty")
make_project.call("hidden", is_public: false)

# Rows are inserted directly, since Redmine would date them today.
given = JSON.parse(File.read(File.join(scratch, "project.json")))
versions = given["versions"].to_h do |version|
  status = version["is_released"] ? "closed" : "open"
  [version["name"], Version.create!(project: simulated, name: version["name"], effective_date: version["day"], status: status).id]
end
categories = Hash.new { |known, name| known[name] = IssueCategory.create!(project: simulated, name: name).id }
priorities = Hash.new { |known, name| known[name] = IssuePriority.find_or_create_by!(name: name).id }
bug = Tracker.find_by!(name: "Bug").id
statuses = IssueStatus.pluck(:name, :id).to_h
Issue.insert_all!(given["issues"].map do |issue|
  {
    id: issue["number"], root_id: issue["number"], lft: 1, rgt: 2,
    project_id: simulated.id, tracker_id: bug, author_id: admin.id, subject: issue["title"],
    status_id: statuses[issue["closed"] ? "Closed" : "New"], priority_id: priorities[issue["priority"]],
    category_id: categories[issue["component"]], fixed_version_id: versions[issue["fix"]],
    created_on: issue["created"], updated_on: issue["updated"], closed_on: issue["closed"]
  }
end)
CustomValue.insert_all!(given["issues"].map do |issue|
  {customized_type: "Issue", customized_id: issue["number"], custom_field_id: affected.id, value: versions[issue["affects"]].to_s}
end)

server = WEBrick::HTTPServer.new(BindAddress: "127.0.0.1", Port: 0, Logger: WEBrick::Log.new(File::NULL), AccessLog: [])
server.mount("/", Rack::Handler::WEBrick, Rails.application)
ready = {port: server.config[:Port], admin_key: admin.api_key, member_key: member.api_key, member: member.id, field: affected.id}
File.write(File.join(scratch, "ready.json"), JSON.generate(ready))
puts "ready"
$stdout.flush
Thread.new { $stdin.read && server.shutdown }
server.start
