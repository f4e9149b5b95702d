function rcur_serve()
  % Serve requests until stdin closes. Each input line names a .mat file that describes a call.
  % The reply overwrites that file.
  mlock();
  crash_dumps_octave_core(false);
  home = fileparts(mfilename("fullpath"));
  has_statistics = ~isempty(pkg("list", "statistics"));
  if has_statistics
    pkg("load", "statistics");
    addpath(home);
  end
  clean = struct("path", path(), "warnings", warning());
  while true
    fputs(stdout, "rcur: ready\n");
    fflush(stdout);
    file = line_of_input();
    if isempty(file), break; end
    request = load(file);
    start_afresh(clean, request);
    reply = struct("message", "", "is_refused", 0, "history", struct(), "seconds", [0, 0]);
    try
      [parts, reply.seconds] = timed_call(request.X, request.k, request);
      reply = with_answers(reply, parts);
    catch failure
      reply.is_refused = double(strcmp(failure.identifier, "rcur:answer"));
      reply.message = explained(failure, home, has_statistics);
    end
    reply.message = uint8(reply.message);
    reply.files = uint8(strjoin(loaded_files(home), "\n"));
    reply.octave = uint8(version());
    reply.octave_blas = uint8([version("-blas"), ", ", version("-lapack")]);
    save("-v6", file, "-struct", "reply");
  end
end

function line = line_of_input()
  % Read one line from stdin. fgetl would block until the first character of the next line.
  line = "";
  while true
    letter = fread(stdin, 1, "uint8=>char");
    if isempty(letter) || letter == "\n", break; end
    line(end + 1) = letter;
  end
end

function start_afresh(clean, request)
  % Reset the state left by earlier calls: folders, packages, globals and persistent variables.
  folders = strsplit(char(request.folders), "\n");
  cd(folders{1});
  if ~strcmp(path(), clean.path), path(clean.path); end
  addpath(folders{:});
  fclose("all");
  clear("-global");
  clear("-functions");
  evalin("base", "clear");
  rehash();
  warning("on", "all");
  warning(clean.warnings);
  svd_driver("gesvd");
  for generator = {@rand, @randn, @rande, @randg, @randp}
    generator{1}("state", request.seed);
  end
end

function [rcur_parts, rcur_seconds] = timed_call(X, k, rcur_request)
  % The rcur_ prefix keeps these variables apart from the user's, which share this scope.
  eval(char(rcur_request.parameters));
  rcur_start = [cputime(), time()];
  eval(char(rcur_request.call));
  rcur_seconds = [cputime(), time()] - rcur_start;
end

function reply = with_answers(reply, parts)
  % Copy the call's results into the reply. A returned struct is treated like a Python dict.
  kinds = {"labels", "matrix", "embedding"};
  if isfield(parts, "unnamed") && any(isfield(parts, kinds)) && ~isreal(parts.unnamed)
    parts = rmfield(parts, "unnamed");
  elseif isfield(parts, "unnamed") && isstruct(parts.unnamed) && isscalar(parts.unnamed)
    fields = fieldnames(parts.unnamed)';
    if isfield(parts, "history"), parts.unnamed.history = parts.history; end
    parts = parts.unnamed;
    if ~isfield(parts, "labels") && ~isempty(setdiff(fields, [kinds, "history"]))
      error("rcur:answer", ["its answer is a struct with %s; name the answer, as in ", ...
            'call="out = solve(X, k); labels = out.y"'], strjoin(fields, ", "));
    end
  end
  if isfield(parts, "history"), reply.history = parts.history; end
  for name = intersect([kinds, "unnamed"], fieldnames(parts))(:)'
    reply.(name{1}) = as_matrix(parts.(name{1}));
  end
end

function answer = as_matrix(answer)
  if islogical(answer)
    answer = double(answer);
  elseif ~isnumeric(answer)
    error("rcur:answer", "its answer is a %s, and must be labels or a matrix", class(answer));
  elseif ~issparse(answer)
    answer = full(answer);  % a diagonal matrix or a range cannot be saved
  end
end

function message = explained(failure, home, has_statistics)
  % Return an error's message, with the file and line in the user's code.
  message = failure.message;
  if ~has_statistics && ~isempty(strfind(message, "statistics package"))
    message = [strtok(message, "\n"), "; install Octave's statistics package (octave-statistics)"];
  end
  for frame = failure.stack(:)'
    if is_users(frame.file, home) && frame.line > 0
      message = sprintf("%s, at %s line %d", message, frame.file, frame.line);
      break;
    end
  end
end

function files = loaded_files(home)
  % List the user's files that the call loaded, according to Octave's symbol table.
  files = {};
  for entry = struct2cell(__dump_symtab_info__().function_info)'
    loaded = {entry{1}.function_on_path};
    for kind = {"private_functions", "class_constructors", "class_methods"}
      if isstruct(entry{1}.(kind{1})), loaded = [loaded; struct2cell(entry{1}.(kind{1}))]; end
    end
    for one = loaded'
      if isfield(one{1}, "user_code")
        files{end + 1} = make_absolute_filename(one{1}.user_code.m_file_name);
      elseif ~isfield(one{1}, "type")  % a class, or compiled code
        files{end + 1} = file_in_loadpath(strcat(entry{1}.name, {".m", ".mex", ".oct"}));
      end
    end
  end
  files = files(cellfun(@(file) is_users(file, home), files));
end

function result = is_users(file, home)
  result = ~isempty(file) && ~strncmp(file, home, numel(home)) ...
           && isempty(regexp(file, '[\\/](share|lib[^\\/]*([\\/][^\\/]*-gnu)?)[\\/]octave[\\/]'));
end
