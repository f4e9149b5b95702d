function [output, processor, wall, message] = rcur_call(folder, version, name, seed, varargin)
  % Calls a user's function in its folder, with seeded generators, and times the call alone.
  persistent loaded = "";
  persistent first_path = path();
  mlock();
  output = [];
  processor = 0;
  wall = 0;
  message = "";
  cd(folder);
  if ~strcmp(loaded, [folder version])
    % Another method, or an edit: forget the functions and the folders that were added.
    path(first_path);
    clear("-functions");
    rehash();
    loaded = [folder version];
  end
  clear("-global");
  for generator = {@rand, @randn, @rande, @randg, @randp}
    generator{1}("state", seed);
  end
  try
    started = tic();
    processor = cputime();
    output = feval(name, varargin{:});
    processor = cputime() - processor;
    wall = toc(started);
    if islogical(output)
      output = double(output);
    elseif ~isnumeric(output)
      error("its first output is a %s, and must be labels or a matrix", class(output));
    elseif ~issparse(output)
      output = full(output);  % a diagonal matrix or a range cannot be saved
    end
  catch failure
    output = [];
    message = failure.message;
    for frame = failure.stack(:)'
      if strncmp(frame.file, folder, numel(folder)) && frame.line > 0
        message = sprintf("%s, at %s line %d", message, frame.file, frame.line);
        break;
      end
    end
  end
end
