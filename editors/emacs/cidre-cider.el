;;; cidre-cider.el --- Use CIDER with JavaScript and TypeScript  -*- lexical-binding: t -*-

;;; Commentary:
;; `M-x cidre-jack-in' connects CIDER to `cidre serve'.  CIDER reads a buffer
;; as Clojure, so this file finds the forms, the names and the stops for it.

;;; Code:

(require 'cider)
(require 'cider-find)
(require 'cider-ns)

(defgroup cidre nil
  "CIDER for JavaScript and TypeScript."
  :group 'cider)

(defcustom cidre-command "npx --no-install cidre serve"
  "The shell command that starts the server, without the program."
  :type 'string)

(defcustom cidre-program nil
  "The file that the server runs, from the package's folder.
By default it is the file of the current buffer."
  :type '(choice (const nil) string)
  :safe #'stringp)

(defconst cidre--modes '(js-mode js-ts-mode typescript-mode typescript-ts-mode tsx-ts-mode))

(defconst cidre--name-characters "[:alnum:]_$#.")

;;; Forms and names

(defun cidre--starts-form-p ()
  "Whether the line at point starts a top-level form or comment."
  (let ((state (syntax-ppss (line-beginning-position))))
    (and (zerop (car state)) (not (nth 8 state))
         (save-excursion (beginning-of-line) (looking-at-p "[^] \t\n.)}]")))))

(defun cidre--form-bounds ()
  "The top-level form at or before point, with the comments right above it."
  (save-excursion
    (save-match-data
      (let (start)
        (beginning-of-line)
        (while (not (or (bobp) (save-excursion (cidre--starts-form-p)))) (forward-line -1))
        (setq start (point))
        (while (and (looking-at-p "/[/*]\\|@") (not (eobp)))
          (if (looking-at-p "@") (forward-line) (forward-comment 1))
          (skip-chars-forward " \t\n"))
        (forward-line)
        (while (not (or (eobp) (save-excursion (cidre--starts-form-p)))) (forward-line))
        (skip-chars-backward " \t\n")
        (let ((end (point)))
          (goto-char start)
          (while (and (zerop (forward-line -1)) (looking-at-p "/[/*]\\|@\\| \\*"))
            (setq start (point)))
          (list start end))))))

(defun cidre--expression-bounds ()
  "The region, or else the chain of names, calls and brackets before point."
  (if (use-region-p)
      (list (region-beginning) (region-end))
    (save-excursion
      (skip-chars-backward "; \t\n")
      (let ((end (point)))
        (backward-sexp)
        (while (looking-back "[][:alnum:]_$).]" (1- (point))) (backward-sexp))
        (when (looking-back "\\_<\\(await \\)?\\(new \\)?" (line-beginning-position) t)
          (goto-char (match-beginning 0)))
        (list (point) end)))))

(defun cidre--name-start ()
  "Where the dotted name before point starts."
  (save-excursion (skip-chars-backward cidre--name-characters) (point)))

(defun cidre--name ()
  "The dotted name up to the word at point, or one that the user types."
  (let ((name (buffer-substring-no-properties
               (cidre--name-start)
               (save-excursion (skip-chars-forward "[:alnum:]_$#") (point)))))
    (if (string-empty-p name) (read-string "Name: ") name)))

;;; Commands

(defun cidre-eval-form (&optional debug)
  "Evaluate the top-level form at point.  With DEBUG, as if it had #dbg."
  (interactive "P")
  (cider-interactive-eval nil nil (cidre--form-bounds) (when debug '("dbg" "true"))))

(defun cidre-eval-expression ()
  "Evaluate the region, or the expression before point."
  (interactive)
  (cider-interactive-eval nil nil (cidre--expression-bounds)))

(defun cidre-inspect ()
  "Inspect the region, or the expression before point."
  (interactive)
  (cider-inspect-expr (apply #'buffer-substring-no-properties (cidre--expression-bounds))
                      (cider-current-ns)))

(defun cidre-doc ()
  "Show the documentation of the name at point."
  (interactive)
  (cider-doc-lookup (cidre--name)))

(defun cidre-find ()
  "Go to the definition of the name at point."
  (interactive)
  (cider--find-var (cidre--name)))

(defun cidre-debug-command (line)
  "Give the debugger any command LINE, such as `back' or `origin total'."
  (interactive "sDebugger command: ")
  (cider-nrepl-send-request
   `("op" "cider/debug-input" "input" ,line)
   (lambda (reply)
     (when-let* ((text (or (nrepl-dict-get reply "text") (nrepl-dict-get reply "err"))))
       (message "%s" (string-trim text))))))

(defun cidre--complete ()
  "Complete the dotted name before point."
  (when (and (cider-connected-p) (not (nth 8 (syntax-ppss))))
    (list (cidre--name-start) (point) (completion-table-with-cache #'cider-complete) :exclusive 'no)))

(defvar cidre-cider-mode-map
  (let ((map (make-sparse-keymap)))
    (pcase-dolist (`(,keys . ,command)
                   '(("C-c C-c" . cidre-eval-form) ("C-M-x" . cidre-eval-form)
                     ("C-c C-e" . cidre-eval-expression) ("C-x C-e" . cidre-eval-expression)
                     ("C-c C-k" . cider-load-buffer) ("C-c C-b" . cider-interrupt)
                     ("C-c C-d d" . cidre-doc) ("C-c C-d C-d" . cidre-doc) ("M-." . cidre-find)
                     ("C-c M-i" . cidre-inspect) ("C-c M-n r" . cider-ns-refresh)
                     ("C-c C-t n" . cider-test-run-ns-tests) ("C-c C-t p" . cider-test-run-project-tests)
                     ("C-c C-t r" . cider-test-rerun-failed-tests) ("C-c :" . cidre-debug-command)
                     ("C-c C-z" . cider-switch-to-repl-buffer) ("C-c C-q" . cider-quit)))
      (define-key map (kbd keys) command))
    map))

(define-minor-mode cidre-cider-mode
  "Evaluate and debug this file's module with CIDER."
  :lighter " cidre"
  (if (not cidre-cider-mode)
      (remove-hook 'completion-at-point-functions #'cidre--complete t)
    (setq-local sesman-system 'CIDER
                cider-buffer-ns (file-local-name buffer-file-name)
                cider-eval-result-position 'at-point
                cider-test-infer-test-ns #'identity)
    (add-hook 'completion-at-point-functions #'cidre--complete nil t)))

(defun cidre--enable ()
  "Turn the mode on if this is a source file of a connected package."
  (when (and buffer-file-name (apply #'derived-mode-p cidre--modes)
             (let ((sesman-system 'CIDER)) (cider-connected-p)))
    (cidre-cider-mode)))

(defun cidre--refuse-cider-mode ()
  "Undo `cider-mode', which reads Clojure, and which a jump to a file turns on."
  (when (and cider-mode cidre-cider-mode)
    (cider-mode -1)
    (cidre-cider-mode)))

;;; Stops

(defun cidre--place (stop line-key column-key)
  "The position in this buffer that STOP has under LINE-KEY and COLUMN-KEY."
  (save-excursion
    (goto-char (point-min))
    (forward-line (1- (nrepl-dict-get stop line-key)))
    ;; A column counts UTF-16 units.
    (let ((column (nrepl-dict-get stop column-key)))
      (while (and (> column 1) (not (eolp)))
        (cl-decf column (if (> (char-after) #xFFFF) 2 1))
        (forward-char)))
    (point)))

(defvar cidre--stop nil
  "The latest message of cidre's that has a place.")

(defun cidre--end-in-file (stop)
  "A marker after the expression of STOP, unless an edit has moved that."
  (nrepl-dbind-response stop (file code)
    (when (file-exists-p file)
      (with-current-buffer (find-file-noselect file)
        (let ((start (cidre--place stop "line" "column"))
              (end (cidre--place stop "end-line" "end-column")))
          (when (or (member code '(nil "")) (equal code (buffer-substring-no-properties start end)))
            (copy-marker end)))))))

(defun cidre--end-in-copy (stop)
  "A marker after a copy of the expression of STOP."
  (with-current-buffer (get-buffer-create "*cidre-stop*")
    (setq-local sesman-system 'CIDER)
    (let ((inhibit-read-only t))
      (erase-buffer)
      (insert "// This code has no file, or its file has been edited since it was evaluated.\n"
              (nrepl-dict-get stop "code")))
    (point-marker)))

(defun cidre--find-stop (find stop &rest more)
  "The end of the expression of STOP.
Only cidre sends that, so FIND gets any other stop, with MORE."
  (let* ((is-own (nrepl-dict-get stop "end-line"))
         (end (and is-own (cidre--end-in-file stop))))
    (setq cidre--stop (and end stop))
    (cond ((not is-own) (apply find stop more))
          (end)
          ((nrepl-dict-get stop "code") (cidre--end-in-copy stop)))))

(defun cidre--cover-expression (&rest _)
  "Highlight the whole expression of the stop, and not only its last brackets."
  (when (and cidre-cider-mode cidre--stop)
    (remove-overlays nil nil 'category 'debug-code)
    (cider--make-overlay (cidre--place cidre--stop "line" "column") (point) 'debug-code
                         'face 'cider-debug-code-overlay-face 'priority 2000)))

(defun cidre--defun-at-point (find &optional bounds)
  "As FIND does in Clojure, give the top-level form, or with BOUNDS its ends."
  (cond ((not cidre-cider-mode) (funcall find bounds))
        (bounds (cidre--form-bounds))
        (t (apply #'buffer-substring-no-properties (cidre--form-bounds)))))

(defun cidre--move-here (move &optional force)
  "As MOVE does in Clojure, run to the expression at point.
With FORCE, pass other stops."
  (if (not cidre-cider-mode)
      (funcall move force)
    (let ((before (buffer-substring-no-properties (line-beginning-position) (point))))
      (cider-debug-mode-send-reply
       (format "{:response :here :line %d :column %d :force? %s}" (line-number-at-pos)
               (1+ (/ (length (encode-coding-string before 'utf-16le)) 2))
               (if force "true" "false"))))))

(defconst cidre--advice
  '((cider--debug-find-source-position :around cidre--find-stop)
    (cider--debug-display-result-overlay :after cidre--cover-expression)
    (cider-defun-at-point :around cidre--defun-at-point)
    (cider-debug-move-here :around cidre--move-here)))

(defun cidre--hook-into-cider ()
  "Add the advice, once all that it leans on is known to be there."
  (dolist (name (append '(cider--debug-init-connection cider--subscribe-repl-to-server-out
                          cider--make-overlay cider--find-var)
                        (mapcar #'car cidre--advice)))
    (unless (fboundp name)
      (error "This file was written for CIDER 2.0, and CIDER %s has no `%s'" cider-version name)))
  (dolist (advice cidre--advice) (apply #'advice-add advice))
  (add-hook 'cider-mode-hook #'cidre--refuse-cider-mode)
  (add-hook 'find-file-hook #'cidre--enable))

;;; Connecting

(defun cidre--connected ()
  "Do what CIDER does only for Clojure's servers."
  (cider--subscribe-repl-to-server-out)
  (cider--debug-init-connection)
  (add-hook 'completion-at-point-functions #'cidre--complete nil t)
  (dolist (buffer (buffer-list)) (with-current-buffer buffer (cidre--enable))))

(defun cidre--connect (folder port &optional server)
  "Connect the package in FOLDER to PORT.
SERVER is its process, if Emacs has started it."
  (let ((repl (generate-new-buffer "*cidre-repl*")))
    (with-current-buffer repl
      (cider-repl-mode)
      (setq-local cider-repl-init-code '("undefined")
                  cider-repl-display-help-banner nil))
    (cider-nrepl-connect (list :host "127.0.0.1" :port port :project-dir folder :server server
                               :repl-type 'clj :repl-buffer repl
                               :repl-init-function #'cidre--connected))))

(defun cidre--running-port (folder)
  "The port of a server that runs in FOLDER."
  (ignore-errors
    (let ((port (with-temp-buffer
                  (insert-file-contents (expand-file-name ".nrepl-port" folder))
                  (string-to-number (buffer-string)))))
      (delete-process (open-network-stream "cidre" nil "127.0.0.1" port))
      port)))

;;;###autoload
(defun cidre-jack-in ()
  "Connect to this package's `cidre serve', after starting one if none runs."
  (interactive)
  (unless buffer-file-name (user-error "Run this in the buffer of a JavaScript or TypeScript file"))
  (cidre--hook-into-cider)
  (let* ((folder (expand-file-name (or (locate-dominating-file default-directory "package.json") ".")))
         (port (cidre--running-port folder))
         (program (or cidre-program (file-local-name buffer-file-name))))
    (if port
        (cidre--connect folder port)
      (nrepl-start-server-process
       folder (concat cidre-command " " (shell-quote-argument program))
       (lambda (buffer)
         (cidre--connect folder (plist-get (buffer-local-value 'nrepl-endpoint buffer) :port)
                         (get-buffer-process buffer)))))))

(provide 'cidre-cider)
;;; cidre-cider.el ends here
